// The launcher of a server package swaps NODE_X and INOQ_NODE_X, so that Node starts with the settings meant for it.
// This swaps them back, so that the commands of -exec get the environment that inoq was given.
const { env } = process;
const swapped = Object.entries(env).filter(([name]) => /^(INOQ_)?NODE_/.test(name));

delete env.INOQ_SWAPPED_ENVIRONMENT;
for (const [name] of swapped) delete env[name];
for (const [name, value] of swapped)
  env[name.startsWith('NODE_') ? `INOQ_${name}` : name.slice('INOQ_'.length)] = value;
