package dev.berth.okhttp;

import java.io.IOException;
import java.net.ProtocolException;
import java.net.Proxy;
import java.util.Arrays;
import java.util.List;
import okhttp3.HttpUrl;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import okhttp3.Route;
import org.jspecify.annotations.Nullable;

/** Redirects and challenges by OkHttp's rules, but for one: a 408 or 503 never has a POST sent again. */
final class FollowUps implements Interceptor {
    static final int MAX_FOLLOW_UPS = 20;
    private static final List<String> IDEMPOTENT = Arrays.asList("GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE");

    private final MovedCall moved;

    FollowUps(MovedCall moved) {
        this.moved = moved;
    }

    @Override
    public Response intercept(Chain chain) throws IOException {
        Request request = chain.request();
        Response prior = null;
        for (int count = 1; ; count++) {
            moved.prepare(chain);
            Response response;
            Request next;
            try {
                response = chain.proceed(request).newBuilder().request(request).priorResponse(prior).build();
                next = followUpTo(response);
            } catch (IOException | RuntimeException | Error failure) {
                moved.abandon();
                throw failure;
            }
            if (Responses.IS_OKHTTP_5) {
                moved.listener().followUpDecision(moved.call(), response, count > MAX_FOLLOW_UPS ? null : next);
            }
            if (next == null) {
                if (request.body() != null && request.body().isDuplex()) {
                    moved.call().timeoutEarlyExit();
                }
                return response;
            }
            response.close();
            moved.abandon();
            if (count > MAX_FOLLOW_UPS) {
                throw new ProtocolException("Too many follow-up requests: " + count);
            }
            request = next;
            prior = Responses.withoutBody(response);
        }
    }

    private @Nullable Request followUpTo(Response response) throws IOException {
        Request next = requestAskedFor(response);
        return next == null || (next.body() != null && next.body().isOneShot()) ? null : next;
    }

    private @Nullable Request requestAskedFor(Response response) throws IOException {
        OkHttpClient settings = moved.settings();
        switch (response.code()) {
            case 401:
                return settings.authenticator().authenticate(moved.route(), response);
            case 407:
                Route route = moved.route();
                if (route == null || route.proxy().type() != Proxy.Type.HTTP) {
                    throw new ProtocolException("Received HTTP_PROXY_AUTH (407) code while not using proxy");
                }
                return settings.proxyAuthenticator().authenticate(route, response);
            case 408:
                return settings.retryOnConnectionFailure() ? repeated(response, "0") : null;
            case 503:
                return repeated(response, "never");
            default:
                return response.isRedirect() && settings.followRedirects() ? redirected(response) : null;
        }
    }

    private static @Nullable Request repeated(Response response, String defaultDelay) {
        Response prior = response.priorResponse();
        boolean isWanted = response.header("Retry-After", defaultDelay).matches("0+")
                && (prior == null || prior.code() != response.code());
        return isWanted && IDEMPOTENT.contains(response.request().method()) ? response.request() : null;
    }

    private @Nullable Request redirected(Response response) {
        Request request = response.request();
        HttpUrl from = request.url();
        String location = response.header("Location");
        HttpUrl to = location == null ? null : from.resolve(location);
        if (to == null || (to.isHttps() != from.isHttps() && !moved.settings().followSslRedirects())) {
            return null;
        }
        Request.Builder next = request.newBuilder().url(to);
        if (!keepsMethod(request.method(), response.code())) {
            next.get().removeHeader("Transfer-Encoding").removeHeader("Content-Length").removeHeader("Content-Type");
        }
        if (to.isHttps() != from.isHttps() || !to.host().equals(from.host()) || to.port() != from.port()) {
            next.removeHeader("Authorization");
        }
        return next.build();
    }

    private static boolean keepsMethod(String method, int status) {
        return status == 307 || status == 308 || method.equals("GET") || method.equals("HEAD")
                || method.equals("PROPFIND") || (method.equals("QUERY") && status != 303 && Responses.IS_OKHTTP_5);
    }
}
