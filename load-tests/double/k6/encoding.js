// Test double of the module k6/encoding.

export default { b64encode: (/** @type {string} */ text) => Buffer.from(text).toString('base64') };
