package dev.berth.recipes.faking;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import dev.berth.message.Response;
import dev.berth.mock.MockTransport;

final class JavaFaking {
    private JavaFaking() {}

    static MockTransport mockShop() {
        MockTransport mock = new MockTransport();
        mock.on("GET", "/v1/orders").respond(200, "[]", "Content-Type: application/json");
        mock.on("GET", "/v1/slow").fail(HttpException.Kind.TIMEOUT);
        mock.on("POST", "/v1/echo").answer(sent -> new Response.Builder(sent.getRequest()).body(sent.text()).build());
        return mock;
    }

    static FutureClient clientOf(MockTransport mock) {
        return FutureClient.builder().baseUrl("https://shop.test/v1").mockTransport(mock).build();
    }

    static boolean hasEchoed(MockTransport mock, String text) {
        return mock.getRequests().stream().anyMatch(sent -> sent.text().equals(text));
    }
}
