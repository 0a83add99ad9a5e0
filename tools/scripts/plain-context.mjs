// Jest's environment, on an ordinary global object. Its own is a proxy behind Node's interceptors, so every
// `Object`, `Promise` or `Reflect` in the code under test is a slow look-up that V8 cannot optimize.
import vm from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

export default class PlainContext extends TestEnvironment {
  constructor(...args) {
    const { createContext } = vm;
    vm.createContext = () => createContext(vm.constants.DONT_CONTEXTIFY);
    try {
      super(...args);
    } finally {
      vm.createContext = createContext;
    }
  }
}
