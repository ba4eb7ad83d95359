// Swagger UI over this service's own OpenAPI document. Its validator badge would ask another host.
SwaggerUIBundle({ url: "openapi.json", dom_id: "#reference", deepLinking: true, validatorUrl: null });
