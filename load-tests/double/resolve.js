// Part of the test double of k6: sends a script's imports of k6 modules to the stand-ins in ./k6.

/** @type {import('node:module').ResolveHook} */
export function resolve(specifier, context, next) {
  if (specifier !== 'k6' && !specifier.startsWith('k6/')) return next(specifier, context);
  return next(new URL(`${specifier === 'k6' ? 'k6/index' : specifier}.js`, import.meta.url).href, context);
}
