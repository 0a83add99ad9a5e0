import { Injectable } from '@nestjs/common';
import passport from 'passport';
import { Exchange } from './exchange.js';

// Passport keeps strategies for the whole process, so this one asks the request for its application.
const strategy: passport.Strategy = {
  name: 'lys',
  authenticate(request) {
    Exchange.of(request)
      .context()
      .then(({ caller }) => (caller.kind === 'user' ? this.success(caller) : this.fail(401)))
      .catch((error: unknown) => this.error(error));
  },
};

/** Provide it, and `AuthGuard('lys')` accepts Lys's sessions on REST routes. `request.user` is the `UserCaller`. */
@Injectable()
export class LysStrategy {
  constructor() {
    passport.use(strategy);
  }
}
