import { TLS_HELP } from '../tls-flags.js';

export const USAGE = `Usage: h2mock load [FLAG]... URI...
       h2mock load [FLAG]... --config-file FILE

Benchmarks an HTTP/2 or HTTP/1.1 server. The flags that h2load has mean the same here.
Each client uses the URIs in turn; the first gives the scheme, host and port for all.

How much
  -n, --requests N          Requests, shared evenly among the clients (default: 1)
  -D, --duration TIME       Run for this long, in place of -n
      --warm-up-time TIME   With -D, run this long before measuring
  -c, --clients N           Clients, each with one connection (default: 1)
  -m, --max-concurrent-streams N
                            Requests in flight for each client (default: 1)
  -t, --threads N           Threads (default: 1)
      --rps N               Requests a second for each client. Latency then counts
                            from when a request was due
  -r, --rate N              Start this many clients in each period, not all at once
      --rate-period TIME    That period (default: 1s)

What to send
      --config-file FILE    Run the scenarios of this file, in h2loadrunner's format.
                            Flags take the place of its settings
  -i, --input-file FILE     Read the URIs from a file, one to a line; - is stdin
  -B, --base-uri URI        Take the scheme, host and port from this URI. With unix:PATH,
                            connect to that socket instead
      --connect-to HOST[:PORT]
                            Connect here, and still name the URI's host
  -H, --header 'NAME: VALUE'
                            Add a header, or replace :method, :authority, :scheme
                            or user-agent
  -d, --data FILE           POST this file. With --call: the message, as JSON or its file
      --call METHOD         Make gRPC calls to package.Service/Method
      --proto FILE          Its schema; may be repeated (default: ask by reflection)
      --proto-path FOLDER   Look for imports here too

Protocol
      --h1                  Use HTTP/1.1, with -m as the depth of the pipeline
  -p, --no-tls-proto NAME   For http:// URIs: h2c (default) or http/1.1
      --alpn-list LIST      For https:// URIs (default: h2,http/1.1). Also --npn-list
  -w, --window-bits N       A stream's window is 2^N-1 bytes (default: 30)
  -W, --connection-window-bits N
                            The same for the connection (default: 30)
  -f, --max-frame-size SIZE The largest frame to accept (default: 16K)
      --header-table-size SIZE, --encoder-header-table-size SIZE
                            HPACK tables, for responses and for requests (default: 4K)
${TLS_HELP}
      --sni NAME            Ask for this name's certificate, not that of the URI's host
      --ciphers LIST, --tls13-ciphers LIST, --groups LIST
                            Offer only these, for TLS 1.2, TLS 1.3 and the key exchange

Timeouts (0 is none)
      --timeout TIME        Give up a request after this long, and go on
  -N, --connection-inactivity-timeout TIME
                            Give up a connection that owes an answer and is silent
                            (default: 30s, or none with --timeout)
  -T, --connection-active-timeout TIME
                            Give up a connection this long after opening it

Results
      --json                Print the report as JSON
      --html FILE           Also write it as a page, with charts
      --log-file FILE       Append a line for each request: start, status, latency
      --max-p99 TIME        Fail if that percentile of latency is higher. Also
                            --max-p50, -p75, -p90, -p95 and -p99.9
      --max-error-rate N%   Fail if more of the requests fail
      --min-rps N           Fail if fewer requests a second succeed
                            These take NAME=LIMIT too, for one step or scenario
  -h, --help                Show this help

A TIME is a number with ms, s, m or h; alone it means seconds. A SIZE may end in K, M or G.
The exit status is 1 if a connection failed, nothing was answered or a threshold was missed.
`;
