import { Language } from '@lys/base';
import { type Context, type Database, type EntityClass, LysError, type ParametricEntity } from '@lys/core';
import { checkName } from '../user/person-name.js';
import { Gender } from '../user/user.entity.js';

/** `undefined` leaves a part alone, and `null` clears it. A language cannot be cleared. */
export interface Profile {
  readonly firstName?: string | null;
  readonly lastName?: string | null;
  readonly genderCode?: string | null;
  readonly languageCode?: string | null;
}

export interface CheckedProfile {
  readonly privateData: { firstName?: string | null; lastName?: string | null; genderId?: string | null };
  readonly languageId: string | undefined;
}

export async function checkProfile(
  database: Database,
  ctx: Context,
  profile: Profile,
): Promise<CheckedProfile> {
  const { firstName, lastName, genderCode, languageCode } = profile;
  const names = { firstName: checkName(firstName, 'firstName'), lastName: checkName(lastName, 'lastName') };
  const check = async (
    entity: EntityClass<ParametricEntity>,
    code: string,
    path: string,
    error: string,
  ): Promise<void> => {
    const codes = (await database.query(ctx, entity).where({ enabled: true }).many()).map(({ id }) => id);
    if (!codes.includes(code)) throw LysError.at(path, `must be one of ${codes.join(', ')}`, error);
  };
  if (genderCode) await check(Gender, genderCode, 'genderCode', 'INVALID_GENDER');
  if (typeof languageCode === 'string')
    await check(Language, languageCode, 'languageCode', 'INVALID_LANGUAGE');
  return {
    privateData: { ...names, genderId: genderCode === '' ? null : genderCode },
    languageId: languageCode ?? undefined,
  };
}
