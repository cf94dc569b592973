package dev.berth.micrometer;

import dev.berth.futures.FutureClient;
import java.net.URI;

class JavaFaceSuiteTest extends ClientSuite {
    @Override
    FutureClient newClient(BerthObservations observations) {
        return observations.installOn(FutureClient.builder()).build();
    }

    /** The suite looks at once, but this face stops observations on its executor. */
    @Override
    protected void sendHttpRequest(
            FutureClient client, HttpMethod method, byte[] body, URI base, String template, String... values) {
        super.sendHttpRequest(client, method, body, base, template, values);
        RecordingKt.awaitTimer(getRegistry());
    }
}
