package consumer;

import static consumer.Expectations.expect;
import static consumer.Expectations.expectPart;
import static consumer.Expectations.expectText;

import dev.berth.futures.BearerTokens;
import dev.berth.futures.FutureClient;
import dev.berth.message.Auth;
import dev.berth.message.BasicAuth;
import dev.berth.message.DigestAuth;
import dev.berth.message.Response;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** What the client does on the caller's behalf. */
final class Policies {
    private Policies() {}

    static void check(FutureClient client, Site site) {
        checkCookies(client, site);
        checkAuth(client, site);
        checkRedirect(client, site);
        checkRetry(client, site);
    }

    static void checkCodings(FutureClient client, Site site, List<String> codings) {
        expectText(String.join(", ", codings), client.get(site.http + "/header?Accept-Encoding"));
        for (String coding : codings) {
            expectText("hello", client.get(site.http + "/" + coding));
        }
    }

    // A cookie for a parent domain makes Berth read the public suffix list.
    private static void checkCookies(FutureClient client, Site site) {
        client.get(site.http + "/login").join();
        expectText("id=7", client.get(site.http + "/header?Cookie"));
    }

    private static void checkAuth(FutureClient client, Site site) {
        Auth basic = new BasicAuth("ada", "tide");
        Auth bearer = BearerTokens.renewing(() -> CompletableFuture.completedFuture("fetched"));
        Auth digest = new DigestAuth("ada", "tide");
        String url = site.https + "/header?Authorization";
        expectText("Basic YWRhOnRpZGU=", client.get(url, request -> request.auth(basic)));
        expectText("Bearer fetched", client.get(url, request -> request.auth(bearer)));
        expectPart("username=\"ada\"", client.get(site.https + "/digest", request -> request.auth(digest)));
    }

    private static void checkRedirect(FutureClient client, Site site) {
        Response response = client.get(site.http + "/moved").join();
        expect(302, response.getHistory().get(0).getStatus());
        expect("hello", response.text());
    }

    private static void checkRetry(FutureClient client, Site site) {
        String url = site.http + "/busy-once?" + UUID.randomUUID();
        Response response = client.get(url, request -> request.maxRetries(1).retryDelay(Duration.ofMillis(1))).join();
        expect(200, response.getStatus());
    }
}
