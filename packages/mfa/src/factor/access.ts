import { CONNECTED } from '@lys/core';

// With no transaction of the webservice's, the count of a wrong password or code outlasts its error.
export const OWN_ACCOUNT = { accessLevels: [CONNECTED], licensed: false, transaction: false };

// Open to a signed-in caller too, who then proves themselves again.
export const SIGNING_IN = { public: true, licensed: false, transaction: false, xsrf: false };
