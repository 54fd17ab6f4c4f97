import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { RequestHandler } from 'express';
import { sendCompressed } from './answers';

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'self'";

function packageRoot(folder = __dirname): string {
  return existsSync(join(folder, 'package.json')) || dirname(folder) === folder ? folder : packageRoot(dirname(folder));
}

/** Node-RED serves `resources` only along with its editor, which a station may have switched off. */
export function asset(name: string): RequestHandler {
  return (request, response, next) => {
    response.set({ 'Cache-Control': 'no-cache', 'Content-Security-Policy': POLICY, 'X-Frame-Options': 'SAMEORIGIN' });
    readFile(join(packageRoot(), 'resources', name), 'utf8')
      .then((text) => sendCompressed(request, response, name, text))
      .catch(next);
  };
}

/** The page's links are relative, so its address must end in a slash. A proxy's sub-path is unknown here. */
export const withFinalSlash: RequestHandler = (request, response, next) => {
  if (request.path.endsWith('/')) next();
  else response.redirect('water-quality/');
};
