# h2mock examples/openapi/library.yaml --stateful --callbacks
openapi: 3.0.3
info: { title: A lending library, version: 1.0.0 }
servers:
  - url: https://library.example.com/v1
paths:
  /books:
    get:
      operationId: listBooks
      parameters:
        - { name: state, in: query, schema: { $ref: "#/components/schemas/State" } }
        - { name: limit, in: query, schema: { type: integer, minimum: 1 } }
      responses:
        "200":
          description: The books
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Book" } }
    post:
      operationId: addBook
      requestBody: { $ref: "#/components/requestBodies/Book" }
      responses:
        "201": { $ref: "#/components/responses/Book" }
  /books/{bookId}:
    parameters:
      - { name: bookId, in: path, required: true, schema: { type: integer, minimum: 1 } }
    get:
      operationId: getBook
      responses:
        "200": { $ref: "#/components/responses/Book" }
        "404": { $ref: "#/components/responses/Problem" }
    patch:
      operationId: changeBook
      requestBody:
        required: true
        content:
          application/merge-patch+json: { schema: { type: object } }
      responses:
        "200": { $ref: "#/components/responses/Book" }
    delete:
      operationId: removeBook
      responses:
        "204": { description: Removed }
  /books/{bookId}/holds:
    post:
      operationId: holdBook
      parameters:
        - { name: bookId, in: path, required: true, schema: { type: integer } }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [notifyUri]
              properties:
                notifyUri: { type: string, format: uri }
      responses:
        "202": { description: The reader will be told }
      callbacks:
        available:
          "{$request.body#/notifyUri}":
            post:
              requestBody: { $ref: "#/components/requestBodies/Book" }
              responses:
                "204": { description: Heard }
components:
  requestBodies:
    Book:
      required: true
      content:
        application/json: { schema: { $ref: "#/components/schemas/Book" } }
  responses:
    Book:
      description: A book
      content:
        application/json: { schema: { $ref: "#/components/schemas/Book" } }
    Problem:
      description: What went wrong
      content:
        application/problem+json:
          schema:
            type: object
            properties:
              title: { type: string }
              status: { type: integer }
  schemas:
    State: { type: string, enum: [on-shelf, lent] }
    Book:
      type: object
      required: [bookId, title]
      properties:
        bookId: { type: integer, readOnly: true }
        title: { type: string, example: Notes on the Analytical Engine }
        author: { type: string }
        state: { $ref: "#/components/schemas/State" }
