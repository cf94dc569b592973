package dev.berth.recipes.trust;

import dev.berth.futures.FutureClient;
import dev.berth.message.Proxies;
import dev.berth.transport.AddressFilter;
import java.time.Duration;

final class JavaUntrustedUrls {
    private JavaUntrustedUrls() {}

    static FutureClient forUntrustedUrls(FutureClient client) {
        return client.derive(settings -> settings
                .addressFilter(AddressFilter.PUBLIC_ONLY)
                .proxy(Proxies.DIRECT)
                .timeout(Duration.ofSeconds(10))
                .maxBodyBytes(1_000_000));
    }

    static FutureClient pinned(FutureClient client, String host, String current, String spare) {
        return client.derive(settings -> settings.tls(tls -> tls.pin(host, current, spare)));
    }
}
