// One of the three processes of a bare TLS relay: `receive`, `relay PORT` or `send PORT`. It neither hashes nor syncs.
import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { connect, createServer } from 'node:tls';

const [role, port] = process.argv.slice(2);
const [key, cert] = ['key.pem', 'cert.pem'].map((file) => readFileSync(file));
const dial = () => connect({ host: '127.0.0.1', port: Number(port), ca: cert, checkServerIdentity: () => undefined });

function receive(socket) {
  const start = performance.now();
  socket.pipe(createWriteStream('relayed.bin')).on('close', () => console.log(`took ${performance.now() - start}`));
}

if (role === 'send') createReadStream('large.bin').pipe(dial());
else {
  const server = createServer({ key, cert }, role === 'relay' ? (socket) => socket.pipe(dial()) : receive);
  server.listen(0, '127.0.0.1', () => console.log(`port ${server.address().port}`));
}
