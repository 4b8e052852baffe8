# yaml-language-server: $schema=../../dist/config.schema.json
# Everyday parts of a 5G core on one port. Run with: h2mock examples/5g/mock.yaml
port: 8081
_problem: &problem { content-type: application/problem+json }

services:
  # NRF (TS 29.510): register with PUT, send heartbeats with PATCH, and deregister with DELETE.
  - { name: nf-instances, resource: "/nnrf-nfm/v1/nf-instances/{id}", id-field: nfInstanceId }

  - name: discover-smf
    when: GET /nnrf-disc/v1/nf-instances
    where: { query.target-nf-type: SMF, query.snssais.*.sst: 1 }
    reply:
      json:
        validityPeriod: 3600
        nfInstances:
          - nfInstanceId: 5a7c1f0e-3b52-4d8e-9c41-7e2f6b0d9a13
            nfType: SMF
            nfStatus: REGISTERED
            ipv4Addresses: [127.0.0.1]
            sNssais: "{{ query.snssais | json }}"
  - name: discover-nothing
    when: GET /nnrf-disc/v1/nf-instances
    where: { query.target-nf-type: { present: true } }
    reply: { json: { validityPeriod: 60, nfInstances: [] } }

  - name: token
    when: POST /oauth2/token
    where: { body.grant_type: client_credentials, body.nfInstanceId: { present: true } }
    reply:
      headers: { cache-control: no-store, pragma: no-cache }
      json: { access_token: "{{ uuid }}", token_type: Bearer, expires_in: 3600, scope: "{{ body.scope }}" }
  - { name: token-refused, when: POST /oauth2/token, reply: { status: 400, json: { error: invalid_request } } }

  # SMF (TS 29.502): the request is multipart/related, and so is a refusal that carries a NAS message.
  - name: create-sm-context
    when: POST /nsmf-pdusession/v1/sm-contexts
    where: { body.dnn: internet, body.n1SmMsg.contentId: { present: true } }
    reply:
      status: 201
      headers: { location: "{{ origin }}{{ path }}/{{ body.supi | url-encode }}-{{ body.pduSessionId | number }}" }
      json: { pduSessionId: "{{ body.pduSessionId }}", sNssai: "{{ body.sNssai }}", upCnxState: ACTIVATING }
  - name: unknown-dnn
    when: POST /nsmf-pdusession/v1/sm-contexts
    reply:
      status: 403
      multipart:
        - json: { error: { status: 403, cause: DNN_NOT_SUPPORTED }, n1SmMsg: { contentId: reject } }
        - { headers: { content-type: application/vnd.3gpp.5gnas, content-id: reject }, base64: LgEBwxs= }

  # UDM (TS 29.503): a subscription is followed by its first notification.
  - name: subscribe
    when: POST /nudm-ee/v1/{ueId}/ee-subscriptions
    where: { path.ueId: { starts-with: imsi-00101 }, body.callbackReference: { starts-with: http } }
    reply:
      status: 201
      headers: { location: "{{ origin }}{{ path }}/{{ uuid }}" }
      json: { eeSubscription: "{{ body }}" }
      then:
        - send: POST {{ body.callbackReference }}
          after: { ms: 100 }
          json:
            - { referenceId: 1, eventType: "{{ body.monitoringConfigurations.*.eventType }}", timeStamp: "{{ now }}" }

  # ProblemDetails (TS 29.500)
  - name: unknown-subscriber
    when: /nudm-ee/v1/{ueId}/*
    where: { path.ueId: { not: { starts-with: imsi-00101 } } }
    reply: { status: 404, headers: *problem, json: { status: 404, cause: USER_NOT_FOUND } }

fallback: { status: 400, headers: *problem, json: { status: 400, cause: INVALID_MSG_FORMAT, instance: "{{ path }}" } }
