package dev.berth.spring;

import dev.berth.futures.FutureResponse;
import dev.berth.futures.ResponsePublisher;
import java.net.HttpCookie;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ResponseCookie;
import org.springframework.http.client.reactive.AbstractClientHttpResponse;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import reactor.adapter.JdkFlowAdapter;
import reactor.core.publisher.Flux;

/** A response for {@code WebClient}. */
final class ReactiveResponse extends AbstractClientHttpResponse {
    private static final Pattern SAME_SITE = Pattern.compile("(?i);\\s*SameSite=(Strict|Lax|None)");

    ReactiveResponse(FutureResponse response) {
        super(HttpStatusCode.valueOf(response.getStatus()), Calls.headersOf(response), cookiesOf(response),
                bodyOf(response));
    }

    private static Flux<DataBuffer> bodyOf(FutureResponse response) {
        return JdkFlowAdapter.flowPublisherToFlux(ResponsePublisher.chunks(response))
                .<DataBuffer>map(DefaultDataBufferFactory.sharedInstance::wrap)
                .onErrorMap(Failures::translate);
    }

    private static MultiValueMap<String, ResponseCookie> cookiesOf(FutureResponse response) {
        MultiValueMap<String, ResponseCookie> cookies = new LinkedMultiValueMap<>();
        for (String header : response.getHeaders().all(HttpHeaders.SET_COOKIE)) {
            parse(header).forEach(cookie -> cookies.add(cookie.getName(), cookie));
        }
        return cookies;
    }

    /** A malformed cookie is left out, and stays among the headers. */
    private static List<ResponseCookie> parse(String header) {
        Matcher matcher = SAME_SITE.matcher(header);
        String sameSite = matcher.find() ? matcher.group(1) : null;
        try {
            return HttpCookie.parse(header).stream().map(cookie -> toSpring(cookie, sameSite)).toList();
        } catch (IllegalArgumentException malformed) {
            return List.of();
        }
    }

    private static ResponseCookie toSpring(HttpCookie cookie, @Nullable String sameSite) {
        return ResponseCookie.fromClientResponse(cookie.getName(), cookie.getValue())
                .domain(cookie.getDomain())
                .path(cookie.getPath())
                .maxAge(cookie.getMaxAge())
                .secure(cookie.getSecure())
                .httpOnly(cookie.isHttpOnly())
                .sameSite(sameSite)
                .build();
    }
}
