import { BootError } from '../errors/boot-error.js';

/** Loads a peer dependency that only some configurations need. */
export async function loadOptional<T>(name: string, neededFor: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new BootError([`${neededFor} needs a package that is not installed. Run: npm install ${name}`]);
  }
}
