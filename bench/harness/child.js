// The main module of a child process: it loads a module, and runs its exports when it is told to.
const module = await import(process.argv[2]);
process.on('message', async ([name, ...args]) => {
  try {
    process.send({ result: await module[name](...args) });
  } catch (error) {
    process.send({ error: error.stack });
  }
});
process.on('disconnect', () => process.exit());
process.send({});
