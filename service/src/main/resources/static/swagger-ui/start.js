// With no validator, the page calls no other server.
Reflect.get(window, 'SwaggerUIBundle')({ url: '/v3/api-docs', dom_id: '#api', validatorUrl: null, deepLinking: true });
