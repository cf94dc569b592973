package consumer;

import java.io.IOException;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;

/** {@link BerthGet} on OkHttp, for comparison. */
public final class OkHttpGet {
    private OkHttpGet() {}

    /** Prints the page at the given URL. */
    public static void main(String[] args) throws IOException {
        Request request = new Request.Builder().url(args[0]).build();
        try (Response response = new OkHttpClient().newCall(request).execute()) {
            System.out.println(response.body().string());
        }
    }
}
