package consumer;

import static consumer.Expectations.expect;
import static consumer.Expectations.expectFailure;
import static consumer.Expectations.expectText;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Calls that end early, by a timeout and by cancelling. */
final class Endings {
    private Endings() {}

    static void check(FutureClient client, Site site) {
        for (String origin : List.of(site.http, site.https)) {
            expectFailure(HttpException.Kind.TIMEOUT,
                    client.get(origin + "/silent", request -> request.timeout(Duration.ofMillis(100))));
            cancelWhileReading(client, origin + "/endless");
            expectText("hello", client.get(origin + "/plain"));
        }
    }

    private static void cancelWhileReading(FutureClient client, String url) {
        var firstLine = new CompletableFuture<String>();
        CompletableFuture<?> call = client.streamAsync(url, response -> response.lines(firstLine::complete));
        expect("first", CompletableFuture.anyOf(firstLine, call).join());
        expect(true, call.cancel(true));
    }
}
