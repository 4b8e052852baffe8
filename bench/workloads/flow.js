// A call flow of three steps, and the services that answer it.

export const flowServices = [
  {
    when: 'POST /nudm-ee/v1/{ue}/ee-subscriptions',
    reply: {
      status: 201,
      headers: { location: '{{ origin }}{{ path }}/1' },
      json: { ue: '{{ path.ue }}', state: 'on' },
    },
  },
  { when: 'PATCH,DELETE /nudm-ee/v1/{ue}/ee-subscriptions/1', reply: { status: 204 } },
];

const headers = ['user-agent:AMF-1', 'content-type:application/json'];

export const flowScenario = {
  name: 'subscription',
  'range-based-variables': [{ 'variable-name': 'id', 'variable-range-start': 0, 'variable-range-end': 1_000_000 }],
  'user-id-range-slicing': true,
  Requests: [
    {
      method: 'POST',
      uri: { typeOfAction: 'input', input: `/nudm-ee/v1/imsi-26201000\${id}/ee-subscriptions` },
      additonalHeaders: headers,
      payload: `{"callbackReference":"http://127.0.0.1/\${id}","monitoringConfigurations":{"1":{"eventType":"LOSS_OF_CONNECTIVITY"}}}`,
      'response-match': {
        headers: [{ 'header-name': ':status', matchType: 'EqualsTo', input: '201' }],
        payload: [{ JsonPointer: '/state', matchType: 'EqualsTo', input: 'on' }],
      },
    },
    {
      method: 'PATCH',
      uri: { typeOfAction: 'fromResponseHeader', input: 'location' },
      additonalHeaders: headers,
      payload: '[{"op":"replace","path":"/reportingOptions/maxNumOfReports","value":2}]',
      'expected-status-code': 204,
    },
    { method: 'DELETE', uri: { typeOfAction: 'sameWithLastOne' }, 'expected-status-code': 204 },
  ],
};
