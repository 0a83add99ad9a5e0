// From Node 24.9, Jest lets `require` pick a package's ES build, and then fails if an import is already loading it.
module.exports = (path, options) =>
  options.defaultResolver(path, {
    ...options,
    conditions: options.conditions?.filter((condition) => condition !== 'module-sync'),
  });
