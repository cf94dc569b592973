package dev.berth.spring;

import dev.berth.futures.ClientSettingsBuilder;
import dev.berth.futures.FutureClient;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslOptions;

/**
 * The shared client, derived once for each SSL bundle in use and again when that is reloaded. Berth keeps the
 * connections of different TLS settings apart, and each new context has no session to resume.
 */
final class BundleClients {
    private final FutureClient shared;

    /** Has every version of a bundle, since Boot's settings go on naming the one that was current at the start. */
    private final Map<SslBundle, Secured> byBundle = Collections.synchronizedMap(new WeakHashMap<>());

    BundleClients(FutureClient shared, @Nullable SslBundles bundles) {
        this.shared = shared;
        if (bundles != null) {
            bundles.addBundleRegisterHandler((name, bundle) -> follow(bundles, name));
            bundles.getBundleNames().forEach(name -> follow(bundles, name));
        }
    }

    /** Supplies a client with {@code changes} and the latest version of {@code bundle}. Bad ones throw at once. */
    Supplier<FutureClient> derive(@Nullable SslBundle bundle, Consumer<ClientSettingsBuilder<?>> changes) {
        Secured secured = bundle == null ? null : byBundle.get(bundle);
        if (secured != null) {
            return new Following(secured, changes);
        }
        FutureClient fixed = Calls.prepare(bundle == null ? shared : secure(bundle)).derive(changes);
        return () -> fixed;
    }

    private void follow(SslBundles bundles, String name) {
        Secured secured = new Secured(() -> bundles.getBundle(name));
        bundles.addBundleUpdateHandler(name, updated -> {
            byBundle.put(updated, secured);
            try {
                secured.reload();
            } catch (RuntimeException failure) {
                // Throwing would keep the update from the handlers after this one, such as the web server's.
                System.getLogger(BerthAutoConfiguration.class.getName()).log(System.Logger.Level.WARNING,
                        "The reloaded SSL bundle " + name + " cannot be used, so the earlier one stays", failure);
            }
        });
        byBundle.put(bundles.getBundle(name), secured);
    }

    private FutureClient secure(SslBundle bundle) {
        SslOptions options = bundle.getOptions();
        return shared.derive(settings -> settings.tls(tls -> {
            tls.sslContext(bundle.createSslContext());
            if (options.getEnabledProtocols() != null) {
                tls.protocols(List.of(options.getEnabledProtocols()));
            }
            if (options.getCiphers() != null) {
                tls.cipherSuites(List.of(options.getCiphers()));
            }
        }));
    }

    /** The client of one named bundle. It is made on first use, since most bundles are a server's. */
    private final class Secured {
        private final Supplier<SslBundle> bundle;
        private volatile @Nullable FutureClient client;

        Secured(Supplier<SslBundle> bundle) {
            this.bundle = bundle;
        }

        FutureClient current() {
            FutureClient known = client;
            return known == null ? load() : known;
        }

        synchronized void reload() {
            if (client != null) {
                client = secure(bundle.get());
            }
        }

        private synchronized FutureClient load() {
            if (client == null) {
                client = secure(bundle.get());
            }
            return client;
        }
    }

    /** Applies one factory's changes to each client that a bundle has in turn. */
    private static final class Following implements Supplier<FutureClient> {
        private final Secured secured;
        private final Consumer<ClientSettingsBuilder<?>> changes;
        private volatile Derived derived;

        Following(Secured secured, Consumer<ClientSettingsBuilder<?>> changes) {
            this.secured = secured;
            this.changes = changes;
            derived = deriveFrom(secured.current());
        }

        @Override
        public FutureClient get() {
            FutureClient parent = secured.current();
            Derived known = derived;
            if (known.parent() != parent) {
                known = deriveFrom(parent);
                derived = known;
            }
            return known.client();
        }

        private Derived deriveFrom(FutureClient parent) {
            return new Derived(parent, Calls.prepare(parent).derive(changes));
        }
    }

    private record Derived(FutureClient parent, FutureClient client) {}
}
