package dev.berth.micrometer;

import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

class KotlinFaceSuiteTest extends ClientSuite {
    private final List<HttpClient> owners = new ArrayList<>();

    @Override
    FutureClient newClient(BerthObservations observations) {
        HttpClient client = RecordingKt.kotlinClient(observations);
        owners.add(client);
        return FutureClient.of(client);
    }

    @AfterEach
    void closeOwners() {
        owners.forEach(HttpClient::close);
    }
}
