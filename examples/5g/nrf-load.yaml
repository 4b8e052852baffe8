# yaml-language-server: $schema=../../dist/load-test.schema.json
# Network functions register with the NRF of mock.yaml, send a heartbeat, and deregister.
# Run with: h2mock load --config-file examples/5g/nrf-load.yaml --html report.html
schema: http
host: 127.0.0.1
port: 8081
clients: 4
max-concurrent-streams: 16
duration: 10

Scenarios:
  - name: nf
    range-based-variables:
      - { variable-name: n, variable-range-start: 0, variable-range-end: 999999999999 }
    user-id-range-slicing: true
    Requests:
      - method: PUT
        uri: { typeOfAction: input, input: "/nnrf-nfm/v1/nf-instances/00000000-0000-4000-8000-${n}" }
        additionalHeaders: ["content-type: application/json"]
        payload: '{"nfInstanceId": "00000000-0000-4000-8000-${n}", "nfType": "SMF", "nfStatus": "REGISTERED"}'
        expected-status-code: 201

      - method: PATCH
        uri: { typeOfAction: fromResponseHeader, input: location }
        additionalHeaders: ["content-type: application/json-patch+json"]
        payload: '[{"op": "add", "path": "/load", "value": 35}]'
        response-match:
          headers: [{ header-name: ":status", matchType: EqualsTo, input: "200" }]
          payload: [{ JsonPointer: /load, matchType: EqualsTo, input: "35" }]

      - method: DELETE
        uri: { typeOfAction: sameWithLastOne }
        expected-status-code: 204
