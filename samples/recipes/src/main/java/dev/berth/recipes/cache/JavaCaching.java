package dev.berth.recipes.cache;

import dev.berth.cache.HttpCache;
import dev.berth.futures.FutureClient;
import dev.berth.message.CacheStatus;
import java.nio.file.Path;

final class JavaCaching {
    private JavaCaching() {}

    static long hitsAfterTwoCalls(Path folder, String url) {
        try (var cache = HttpCache.onDisk(folder, 50L << 20);
                var client = FutureClient.builder().cache(cache).build()) {
            client.get(url).join();
            client.get(url).join();
            cache.removeAsync(url).join();
            return cache.count(CacheStatus.HIT);
        }
    }
}
