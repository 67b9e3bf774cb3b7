// Preloaded into each node's inoq. The nodes share one machine, so each gets its own ldev.conf and mount table.
const fs = require('node:fs');

const home = process.env.NODE_HOME;
const standIns = { '/etc/ldev.conf': `${home}/ldev.conf`, '/proc/self/mountinfo': `${home}/mountinfo` };

for (const name of ['existsSync', 'readFileSync']) {
  const real = fs[name];
  fs[name] = (path, ...rest) => real(standIns[path] ?? path, ...rest);
}

if (fs.existsSync(`${home}/dies-before`)) {
  const fatal = new RegExp(fs.readFileSync(`${home}/dies-before`, 'utf8').trim());
  const { write } = fs;
  fs.write = (descriptor, data, ...rest) => {
    if (descriptor === 1 && fatal.test(String(data))) process.kill(process.pid, 'SIGKILL');
    return write(descriptor, data, ...rest);
  };
}
