# yaml-language-server: $schema=../dist/config.schema.json
port: 8081
services:
  - when: GET /
    reply: { text: "Hello from h2mock. Try /users/42 next.\n" }

  - name: get-user
    when: GET /users/{id}
    where: { path.id: { min: 1 } }
    reply:
      json: { id: "{{ path.id | number }}", name: Ada }

  - name: express-order
    when: POST /orders
    where: { body.shipping.speed: express }
    reply:
      status: 201
      headers: { location: "/orders/{{ uuid }}" }
      json: { id: "{{ uuid }}", shipping: "{{ body.shipping }}" }

  - when: /flaky
    reply:
      - { status: 204, weight: 90 }
      - { status: 503, weight: 10, headers: { retry-after: 1 } }
