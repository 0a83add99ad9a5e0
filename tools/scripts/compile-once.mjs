// Jest compiles every module anew for each test file. With this a worker compiles each once. Every file still
// evaluates its own copy, in its own context.
import vm from 'node:vm';

const { compileFunction, SourceTextModule } = vm;
const [scripts, modules] = [new Map(), new Map()];

// What `import()` and `import.meta` mean belongs to one test file, and would be lost or kept with the code.
const isShareable = (source) => !/\bimport\s*[(.]/.test(source);

vm.compileFunction = (source, parameters, options) => {
  if (!options?.parsingContext || !isShareable(source) || source.startsWith('#!'))
    return compileFunction(source, parameters, options);
  const { filename, parsingContext } = options;
  if (scripts.get(filename)?.source !== source) {
    const script = new vm.Script(`(function (${parameters}) {\n${source}\n})`, { filename, lineOffset: -1 });
    scripts.set(filename, { source, script });
  }
  return scripts.get(filename).script.runInContext(parsingContext);
};

vm.SourceTextModule = class extends SourceTextModule {
  constructor(source, options) {
    const known = modules.get(options.identifier);
    const cachedData = known?.source === source ? known.cachedData : undefined;
    super(source, { ...options, cachedData });
    if (!cachedData && isShareable(source))
      modules.set(options.identifier, { source, cachedData: this.createCachedData() });
  }
};
