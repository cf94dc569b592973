package dev.berth.feign.recipes;

import dev.berth.feign.BerthFeignClient;
import dev.berth.futures.FutureClient;
import feign.AsyncFeign;
import feign.Feign;

/** The examples of the manual. */
public final class Recipes {
    private Recipes() {}

    public static <T> T feign(FutureClient berth, Class<T> api, String url) {
        return Feign.builder().client(BerthFeignClient.of(berth)).target(api, url);
    }

    public static <T> T asyncFeign(FutureClient berth, Class<T> api, String url) {
        return AsyncFeign.builder().client(BerthFeignClient.of(berth)).target(api, url);
    }
}
