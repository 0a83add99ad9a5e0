import { LysError } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { UserAuthSettings } from '../user-auth-settings.js';
import { isCommon, lengthWithout } from './guessable.js';

const [MIN_LENGTH, MAX_LENGTH] = [8, 128];

/** Which new passwords are accepted. The option `passwords` sets it, and `overrideApp` replaces it. */
@Injectable()
export class PasswordPolicy {
  // The value is for an instance that a host makes with `new`.
  @Inject(UserAuthSettings) private readonly userAuthSettings = new UserAuthSettings({});

  /** Throws a `LysError` about the input field `path`, with the code `WEAK_PASSWORD`. */
  check(password: string, path: string): void | Promise<void> {
    const { letterAndDigit, forbiddenWords, refuseCommon } = this.userAuthSettings.passwords;
    const weak = (why: string): LysError => LysError.at(path, why, 'WEAK_PASSWORD');
    if (password === '') throw LysError.at(path, 'must not be empty', 'EMPTY_PASSWORD_ERROR');
    const { length } = [...password.slice(0, 2 * MAX_LENGTH + 1)];
    const lacksKinds = letterAndDigit && !(/\p{L}/u.test(password) && /\p{Nd}/u.test(password));
    if (length < MIN_LENGTH || length > MAX_LENGTH || lacksKinds)
      throw weak(
        `must have ${MIN_LENGTH} to ${MAX_LENGTH} characters${letterAndDigit ? ', with a letter and a digit' : ''}`,
      );
    const [left, word] = lengthWithout(password, forbiddenWords);
    if (word && left < MIN_LENGTH) throw weak(`must have ${MIN_LENGTH} characters beside "${word}"`);
    if (!refuseCommon) return;
    return isCommon(password).then((isListed) => {
      if (isListed) throw weak('is too common. Choose another, such as a few unrelated words');
    });
  }
}
