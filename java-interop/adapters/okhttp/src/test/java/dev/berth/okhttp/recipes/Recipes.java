package dev.berth.okhttp.recipes;

import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.okhttp.BerthCallFactory;
import dev.berth.okhttp.BerthOkHttp;
import java.util.function.Supplier;
import okhttp3.OkHttpClient;
import retrofit2.Invocation;
import retrofit2.Retrofit;
import retrofit2.converter.scalars.ScalarsConverterFactory;

/** The Java examples of docs/moving/okhttp.md. */
final class Recipes {
    private Recipes() {}

    static OkHttpClient move(OkHttpClient existing) {
        OkHttpClient client = BerthOkHttp.from(existing);
        return client;
    }

    static Retrofit retrofit(FutureClient client, String baseUrl) {
        return new Retrofit.Builder()
                .baseUrl(baseUrl)
                .callFactory(BerthCallFactory.of(client))
                .addConverterFactory(ScalarsConverterFactory.create())
                .build();
    }

    static FutureClient withApiKey(Supplier<String> key) {
        return FutureClient.builder()
                .addInterceptor((request, chain) ->
                        chain.proceed(RequestBuilder.from(request).header("X-Api-Key", key.get()).build()))
                .build();
    }

    static FutureClient namingOperations() {
        return FutureClient.builder()
                .addCallHook(request -> {
                    okhttp3.Request original = request.attribute(BerthCallFactory.REQUEST);
                    Invocation invocation = original == null ? null : original.tag(Invocation.class);
                    if (invocation == null) {
                        return request;
                    }
                    return RequestBuilder.from(request).header("X-Operation", invocation.method().getName()).build();
                })
                .build();
    }
}
