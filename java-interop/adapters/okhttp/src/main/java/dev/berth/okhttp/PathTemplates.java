package dev.berth.okhttp;

import dev.berth.futures.RequestBuilder;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import okhttp3.Request;
import org.jspecify.annotations.Nullable;
import retrofit2.Invocation;
import retrofit2.http.DELETE;
import retrofit2.http.GET;
import retrofit2.http.HEAD;
import retrofit2.http.HTTP;
import retrofit2.http.OPTIONS;
import retrofit2.http.PATCH;
import retrofit2.http.POST;
import retrofit2.http.PUT;

/** The paths that Retrofit's methods declare. This is the one class that needs Retrofit, and is idle without it. */
final class PathTemplates {
    private static final boolean HAS_RETROFIT = hasRetrofit();

    private final Map<Method, Optional<String>> byMethod = new ConcurrentHashMap<>();

    RequestBuilder applyTo(RequestBuilder builder, Request request) {
        String template = of(request);
        return template == null ? builder : builder.pathTemplate(template);
    }

    /** A path such as <code>/users/{id}</code>, or null if {@code request} is not Retrofit's or names its own URL. */
    @Nullable String of(Request request) {
        Invocation invocation = HAS_RETROFIT ? request.tag(Invocation.class) : null;
        return invocation == null
                ? null
                : byMethod.computeIfAbsent(invocation.method(), PathTemplates::declaredBy).orElse(null);
    }

    private static Optional<String> declaredBy(Method method) {
        for (Annotation annotation : method.getAnnotations()) {
            String url = urlIn(annotation);
            if (!url.isEmpty()) {
                String path = url.replaceFirst("[?#].*", "").replaceFirst("^(\\w+:)?//[^/]*|^\\.(/|$)", "");
                return Optional.of(path.startsWith("/") ? path : "/" + path);
            }
        }
        return Optional.empty();
    }

    /** By type and not by name, which a shrinker may change. */
    private static String urlIn(Annotation annotation) {
        if (annotation instanceof GET) {
            return ((GET) annotation).value();
        }
        if (annotation instanceof POST) {
            return ((POST) annotation).value();
        }
        if (annotation instanceof PUT) {
            return ((PUT) annotation).value();
        }
        if (annotation instanceof PATCH) {
            return ((PATCH) annotation).value();
        }
        if (annotation instanceof DELETE) {
            return ((DELETE) annotation).value();
        }
        if (annotation instanceof HEAD) {
            return ((HEAD) annotation).value();
        }
        if (annotation instanceof OPTIONS) {
            return ((OPTIONS) annotation).value();
        }
        return annotation instanceof HTTP ? ((HTTP) annotation).path() : "";
    }

    private static boolean hasRetrofit() {
        try {
            Class.forName("retrofit2.Invocation");
            return true;
        } catch (ClassNotFoundException absent) {
            return false;
        }
    }
}
