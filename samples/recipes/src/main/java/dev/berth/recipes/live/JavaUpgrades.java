package dev.berth.recipes.live;

import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.futures.UpgradedConnection;
import java.io.IOException;

final class JavaUpgrades {
    private JavaUpgrades() {}

    static int echoOnce(FutureClient client, String url, int value) throws IOException {
        return client.execute(RequestBuilder.of(url).header("Upgrade", "echo").build(), response -> {
            UpgradedConnection connection = response.getUpgraded();
            if (connection == null) {
                return -1;
            }
            connection.outputStream().write(value);
            return connection.inputStream().read();
        });
    }
}
