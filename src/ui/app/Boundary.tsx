import { Component, type ReactNode } from 'react';
import { store } from '../../store';

/** Returns to the start page with a message, where React would leave a blank one. */
export class Boundary extends Component<{ readonly children: ReactNode }, { readonly hasFailed: boolean }> {
  override state = { hasFailed: false };

  static getDerivedStateFromError(): { hasFailed: boolean } {
    return { hasFailed: true };
  }

  override componentDidCatch(error: unknown): void {
    store().close();
    store().report('This core could not be shown', error);
  }

  override render(): ReactNode {
    return this.state.hasFailed ? (
      <p role="alert">coreloupe failed unexpectedly. Drop a core to start afresh.</p>
    ) : (
      this.props.children
    );
  }
}
