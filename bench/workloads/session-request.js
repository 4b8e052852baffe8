// What an AMF sends an SMF about a PDU session: a dozen headers and 2 kB of JSON, with made-up values.
const PLMN = { mcc: '001', mnc: '01' };
const AMF = '3f2c9b0e-6a41-4d8c-b7f5-92d1e04a7c63';
const SUPI = 'imsi-001010000073512';
const TOKEN = Buffer.from(
  JSON.stringify({ iss: AMF, sub: AMF, aud: 'SMF', scope: 'nsmf-pdusession', exp: 1893456000 }),
);

export const SESSION_HEADERS = {
  'user-agent': `AMF-${AMF}`,
  'content-type': 'application/json',
  accept: 'application/json, application/problem+json',
  'accept-encoding': 'identity',
  authorization: `Bearer eyJhbGciOiJFUzI1NiJ9.${TOKEN.toString('base64url')}.${'Zk3q9XbT'.repeat(10)}`,
  '3gpp-sbi-message-priority': '12',
  '3gpp-sbi-sender-timestamp': 'Mon, 12 Jan 2026 08:49:37.845 GMT',
  '3gpp-sbi-max-rsp-time': '3000',
  '3gpp-sbi-target-apiroot': 'https://smf1.5gc.example',
  '3gpp-sbi-correlation-info': SUPI,
  '3gpp-sbi-binding': `bl=nf-set; nfset=set1.amfset.5gc.mnc001.mcc001; nfinst=${AMF}`,
  via: '2.0 SCP-scp1.5gc.example',
};

const area = (tac) => ({ plmnId: PLMN, tac });

export const SESSION_BODY = JSON.stringify({
  supi: SUPI,
  unauthenticatedSupi: false,
  pei: 'imeisv-4370816125816151',
  gpsi: 'msisdn-15550100735',
  pduSessionId: 5,
  dnn: 'internet',
  selectedDnn: 'internet.mnc001.mcc001.gprs',
  sNssai: { sst: 1, sd: '00a1b2' },
  servingNfId: AMF,
  guami: { plmnId: PLMN, amfId: 'cafe00' },
  serviceName: 'namf-comm',
  servingNetwork: PLMN,
  requestType: 'INITIAL_REQUEST',
  n1SmMsg: { contentId: 'n1-sm-message' },
  anType: '3GPP_ACCESS',
  ratType: 'NR',
  presenceInLadn: 'OUT_OF_AREA',
  ueLocation: {
    nrLocation: {
      tai: area('00012f'),
      ncgi: { plmnId: PLMN, nrCellId: '00a3c0011' },
      ageOfLocationInformation: 0,
      ueLocationTimestamp: '2026-01-12T08:49:37.812Z',
      globalGnbId: { plmnId: PLMN, gNbId: { bitLength: 24, gNBValue: '00a3c0' } },
    },
  },
  ueTimeZone: '+01:00+0',
  smContextStatusUri: `https://amf1.5gc.example/namf-callback/v1/${SUPI}/sm-context-status/5`,
  pcfId: 'b8d7a1f4-20c3-4e59-8a6b-5c1f7e3d9042',
  pcfSetId: 'set1.pcfset.5gc.mnc001.mcc001',
  nrfUri: 'https://nrf.5gc.example/nnrf-disc/v1',
  supportedFeatures: '3fa7c1',
  selMode: 'VERIFIED',
  backupAmfInfo: ['amf2', 'amf3'].map((name, at) => ({
    backupAmf: `${name}.5gc.example`,
    guamiList: [{ plmnId: PLMN, amfId: `cafe0${at + 1}` }],
  })),
  traceData: {
    traceRef: '00101-4d2a10',
    traceDepth: 'MEDIUM',
    neTypeList: '0c',
    eventList: 'ff03',
    collectionEntityIpv4Addr: '192.0.2.40',
  },
  udmGroupId: 'udm-group-7',
  routingIndicator: '0012',
  epsInterworkingInd: 'WITH_N26',
  registrationArea: ['00012d', '00012e', '00012f', '000130', '000131', '000132'].map(area),
  apnRateStatus: { remainPacketsUl: 1200, remainPacketsDl: 4800, validityTime: '2026-01-12T09:49:37Z' },
  cpCiotEnabled: false,
  maRequestInd: false,
});
