import { useEffect, useState } from 'preact/hooks';
import { get } from './client.js';

/** What a path gives, asked again whenever `refresh` changes. If that fails, the last answer stays. */
export function useFetched<Result>(path: string | undefined, refresh?: unknown): Result | undefined {
  const [last, setLast] = useState<{ path: string; result: Result }>();
  useEffect(() => {
    let wanted = true;
    if (path !== undefined) {
      get<Result>(path).then(
        (result) => wanted && setLast({ path, result }),
        () => {},
      );
    }
    return () => {
      wanted = false;
    };
  }, [path, refresh]);
  return last?.path === path ? last?.result : undefined;
}
