// Jest's environment, on an ordinary global object. Its own is a proxy behind Node's interceptors, so every
// `Object`, `Promise` or `Reflect` in the code under test is a slow look-up that V8 cannot optimize.
import hooks from 'node:async_hooks';
import vm from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';
import './compile-once.mjs';

const { AsyncLocalStorage } = hooks;

// Jest asks an AsyncLocalStorage which test is running, and on Node 20 that puts a hook on every promise.
// A file's tests run one at a time, so a variable can tell.
class OneAtATime {
  #store;

  getStore() {
    return this.#store;
  }

  async run(store, work) {
    const outer = this.#store;
    this.#store = store;
    try {
      return await work();
    } finally {
      this.#store = outer;
    }
  }
}

export default class PlainContext extends TestEnvironment {
  constructor(...args) {
    const { createContext } = vm;
    vm.createContext = () => createContext(vm.constants.DONT_CONTEXTIFY);
    try {
      super(...args);
    } finally {
      vm.createContext = createContext;
    }
    // The newest Node ignores this, and needs no hook.
    Reflect.set(hooks, 'AsyncLocalStorage', OneAtATime);
  }

  // Jest has made its own by now, and the test file is yet to load.
  handleTestEvent({ name }) {
    if (name === 'setup') Reflect.set(hooks, 'AsyncLocalStorage', AsyncLocalStorage);
  }
}
