// Part of the test double of k6: sends a script's imports of k6 modules to the stand-ins in ./k6.

/** @type {import('node:module').ResolveHook} */
export function resolve(specifier, context, next) {
  if (specifier === 'k6' || specifier.startsWith('k6/')) {
    return next(new URL(`${specifier === 'k6' ? 'k6/index' : specifier}.js`, import.meta.url).href, context);
  }
  // A script's own modules inherit the query that numbers its run, so that each run evaluates them afresh.
  const query = specifier.startsWith('.') && context.parentURL ? new URL(context.parentURL).search : '';
  return next(specifier + query, context);
}
