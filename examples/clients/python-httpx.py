# Python's httpx, with the workload of workload.js. It needs --tls, and the packages httpx and h2.
#
#   h2mock test-client --tls -- python3 examples/clients/python-httpx.py {url} {cacert}
import asyncio
import ssl
import sys

import httpx

url, cacert = sys.argv[1:]
UPLOAD = b"u" * 200_000


async def send(client, method, path, body=None):
    try:
        async with client.stream(method, url + path, content=body) as response:
            response.raise_for_status()
            sys.stdout.buffer.write(await response.aread())
        return True
    except Exception as error:
        print(repr(error), file=sys.stderr)
        return False


async def main():
    trust = ssl.create_default_context(cafile=cacert)
    async with httpx.AsyncClient(http2=True, verify=trust, trust_env=False, timeout=None) as client:
        uploads = [send(client, method, path, UPLOAD) for method, path in [("POST", "1"), ("PUT", "2"), ("PUT", "3")]]
        results = [*await asyncio.gather(*uploads), await send(client, "GET", "4")]
    return 0 if all(results) else 1


sys.exit(asyncio.run(main()))
