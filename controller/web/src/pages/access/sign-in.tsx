import './sign-in.css';
import { useMutation } from '@tanstack/react-query';
import { useEffect, useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { useLocationProperty } from 'wouter/use-browser-location';
import { Labelled } from '../../ui/controls.tsx';
import { Notice } from '../../ui/page.tsx';
import { signIn } from '../../lib/session.ts';

export function SignIn(): ReactNode {
  const [path, navigate] = useLocation();
  const link = useLocationProperty(() => location.hash.slice(1));
  const [name, setName] = useState('');
  const [password, setPassword] = useState('');
  const { mutate, error, isPending } = useMutation({
    mutationFn: signIn,
    networkMode: 'always',
    gcTime: 0,
    onSuccess: () => path === '/sign-in' && navigate('/', { replace: true }),
  });
  useEffect(() => {
    if (path !== '/sign-in' || link === '') return;
    navigate(path, { replace: true });
    mutate({ link });
  }, [path, link, navigate, mutate]);

  return (
    <SignInFrame title="Sign in to Estafet">
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          mutate({ name, password });
        }}
      >
        <Labelled label="Name">
          <input
            required
            autoFocus
            autoComplete="username"
            autoCapitalize="none"
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
        </Labelled>
        <Labelled label="Password">
          <input
            required
            type="password"
            autoComplete="current-password"
            value={password}
            onChange={(event) => setPassword(event.target.value)}
          />
        </Labelled>
        {error && <Notice kind="error">{error.message}</Notice>}
        <button className="primary" disabled={isPending}>
          Sign in
        </button>
      </form>
      <p className="quiet">
        No password? An admin can make you a link that signs you in once: <code>estafet user link NAME</code>
      </p>
    </SignInFrame>
  );
}

export function SignInFrame({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <main className="sign-in-frame">
      <title>{title}</title>
      <img src="/icon.svg" alt="" width={44} height={44} />
      <h1>{title}</h1>
      {children}
    </main>
  );
}
