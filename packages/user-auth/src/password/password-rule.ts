import { LysError } from '@lys/core';

const [MIN_LENGTH, MAX_LENGTH] = [8, 128];

export function checkPassword(password: string, path: string): string {
  if (password === '') throw LysError.at(path, 'must not be empty', 'EMPTY_PASSWORD_ERROR');
  const { length } = [...password.slice(0, 2 * MAX_LENGTH + 1)];
  if (length < MIN_LENGTH || length > MAX_LENGTH || !/\p{L}/u.test(password) || !/\p{Nd}/u.test(password)) {
    throw LysError.at(
      path,
      `must have ${MIN_LENGTH} to ${MAX_LENGTH} characters, with a letter and a digit`,
      'WEAK_PASSWORD',
    );
  }
  return password;
}
