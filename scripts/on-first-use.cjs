// Stands for a CommonJS module, and loads it when it is first called, or read for something that is not at hand.
module.exports = (load, atHand) =>
  new Proxy(() => {}, {
    apply: (_, self, values) => Reflect.apply(load().default ?? load(), self, values),
    // Every importer asks for __esModule at once. Without it, this stands for the default export too.
    get: (_, key) =>
      key === '__esModule' ? undefined : (atHand?.[key] ?? load()[key] ?? load().default?.[key]),
  });
