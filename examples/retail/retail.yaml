name: retail
description: Forty stores send their sales. The total goes on with 38 of them, or at 02:00 with those that are in.
schedule: ['21:00']
deadline: '06:00'
env: { DAY: '{{ date }}' }
workloads:
  - name: LOAD_{{ STORE }}
    each: { STORE: S01..S40 }
    system: intake
    after: { file: 'in/{{ STORE }}_{{ date | YYYYMMDD }}.csv', system: intake }
    when: { time: { to: '04:00+1' }, expired: skip }
    steps:
      - name: check
        run: |
          if grep -nvEx '[a-z]+,[0-9]+' "$ESTAFET_FILE"; then echo 'These lines are not ITEM,COUNT.'; exit 8; fi
          mkdir -p "$DAY" && cp "$ESTAFET_FILE" "$DAY/LOAD_$STORE.csv"
        outputs: ['{{ date }}/LOAD_{{ STORE }}.csv']
  - name: TOTAL
    system: office
    after: { any: [{ atLeast: 38, of: 'LOAD_*' }, { at: '02:00+1' }] }
    fetch: [{ job: 'LOAD_*', file: '{{ date }}/&job.csv', to: '{{ date }}/' }]
    steps:
      - name: add
        run: |
          awk -F, '{ sum[$1] += $2 } END { for (item in sum) print item "," sum[item] }' "$DAY"/*.csv > "total-$DAY.csv" &&
          echo "STORES=$(ls "$DAY" | grep -c .)" >> "$ESTAFET_VALUES"
        outputs: ['total-{{ date }}.csv']
  - name: POST
    system: ledger
    after: TOTAL
    fetch: [{ job: TOTAL, file: 'total-{{ date }}.csv', to: total.csv }]
    env: { STORES: { value: TOTAL.STORES } }
    run: sort total.csv > "booked-$DAY.csv" && echo "Booked the sales of $STORES stores:" && cat "booked-$DAY.csv"
rules:
  - name: booked
    on: POST
    do: { wto: 'The sales of {{ date }} are booked, from &value(TOTAL.STORES) stores.' }
