/** Shell text. A step's output is a pipe, so it finds its file by what it has written, and makes a hole in that. */
export const GIGABYTE_OF_OUTPUT = `echo "log of $$"
  until log=$(grep -lx "log of $$" "$ESTAFET_AGENT_DATA"/steps/*.out); do sleep 0.05; done
  '${process.execPath}' -e "fs.truncateSync(process.argv[1], 2 ** 30)" "$log"`;
