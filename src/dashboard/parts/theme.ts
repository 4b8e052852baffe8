import { useLayoutEffect, useState } from 'preact/hooks';

/** The system's theme, until the user picks one. */
export function useTheme(): [theme: string, toggle: () => void] {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const preferred = (): string => localStorage.getItem('theme') ?? (system.matches ? 'dark' : 'light');
  const [theme, setTheme] = useState(preferred);
  useLayoutEffect(() => system.addEventListener('change', () => setTheme(preferred())), []);
  document.documentElement.dataset.theme = theme;
  function toggle(): void {
    localStorage.setItem('theme', theme === 'dark' ? 'light' : 'dark');
    setTheme(preferred());
  }
  return [theme, toggle];
}
