import '@fontsource-variable/inter/wght.css';
import './ui/theme.css';
import './ui/controls.css';
import './ui/page.css';
import './ui/grid.css';
import './actions/actions.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { Gate } from './app/gate.tsx';
import { queryClient } from './lib/queries.ts';
import { Frame } from './app/frame.tsx';
import { applyTheme, chosenTheme } from './app/theme.ts';

applyTheme(chosenTheme());
createRoot(document.getElementById('root') ?? document.body).render(
  <QueryClientProvider client={queryClient}>
    <Gate>
      <Frame />
    </Gate>
  </QueryClientProvider>,
);
