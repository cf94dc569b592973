package dev.berth.futures;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.ClientSettings;
import dev.berth.HttpClient;
import dev.berth.PoolSettings;
import dev.berth.coding.Decoder;
import dev.berth.cookie.MemoryCookieJar;
import dev.berth.download.Download;
import dev.berth.download.DownloadSettings;
import dev.berth.event.CallEvent;
import dev.berth.message.Auth;
import dev.berth.message.BasicAuth;
import dev.berth.message.BearerAuth;
import dev.berth.message.DigestAuth;
import dev.berth.message.Headers;
import dev.berth.message.HttpException;
import dev.berth.message.Multipart;
import dev.berth.message.Proxies;
import dev.berth.message.Request;
import dev.berth.message.Schemes;
import dev.berth.message.Url;
import dev.berth.sse.EventStreamSettings;
import dev.berth.transport.Connector;
import dev.berth.transport.SystemProxies;
import dev.berth.transport.TlsSettings;
import dev.berth.websocket.WebSocket;
import dev.berth.websocket.WebSocketSettings;
import dev.berth.wire.WireLogger;
import dev.berth.wire.WireRecorder;
import dev.berth.wire.WireReplay;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SurfaceTest {
    /** Java brings its own mapper in place of Kotlin's Json; the others serve inline functions and this module. */
    private static final Set<String> NOT_FOR_JAVA =
            Set.of("jsonFormat", "engineDispatcher", "jsonBody", "abandon", "requireValidFor", "deriveForJava");

    /** Kotlin adds to a list, where Java calls a method. */
    private static final Map<String, String> LISTS = Map.of(
            "codings", "addCoding",
            "taps", "addTap",
            "callHooks", "addCallHook",
            "interceptors", "addInterceptor",
            "networkInterceptors", "addNetworkInterceptor",
            "listeners", "addListener");

    private final Set<Type> visited = new HashSet<>();
    private final Set<String> findings = new TreeSet<>();

    @Test
    void javaSeesNothingOfKotlin() {
        visit(FutureClient.class, "root");
        visit(ResponsePublisher.class, "root");
        visit(EventPublisher.class, "root");
        visit(PublisherBody.class, "root");
        visit(HttpException.class, "root");
        visitAll(new Type[] {BearerTokens.class, BasicAuth.class, DigestAuth.class, MemoryCookieJar.class}, "root");
        visitAll(new Type[] {Proxies.class, SystemProxies.class, Schemes.class}, "root");
        visitAll(new Type[] {WireLogger.class, WireRecorder.class, Responses.class}, "root");
        assertThat(visited).contains(WireReplay.class, UpgradedConnection.class, FutureConnector.class);
        assertThat(visited).contains(Auth.class, BearerAuth.class, Download.class, Multipart.class, Decoder.class);
        assertThat(visited).contains(Request.Builder.class, CallEvent.class, Url.class, TlsBuilder.class);
        assertThat(visited).contains(Headers.class, HttpException.Kind.class);
        assertThat(findings).isEmpty();
    }

    @Test
    void theWalkNoticesKotlin() {
        visit(HttpClient.class, "root");
        assertThat(findings).anyMatch(finding -> finding.contains("Continuation"))
                .anyMatch(finding -> finding.contains("Function1"));
    }

    @Test
    void everyKotlinSettingAndCallHasAJavaMethodOfItsName() {
        assertThat(kotlinNames(PoolSettings.class)).contains("timeout", "slotsPerHost", "addTap", "tls", "header");
        assertThat(javaNames(ClientBuilder.class)).containsAll(kotlinNames(PoolSettings.class));
        assertThat(javaNames(ClientSettingsBuilder.class)).containsAll(kotlinNames(ClientSettings.class));
        assertThat(javaNames(RequestBuilder.class)).containsAll(kotlinNames(Request.Builder.class));
        assertThat(javaNames(DownloadBuilder.class)).containsAll(kotlinNames(DownloadSettings.class));
        assertThat(javaNames(WebSocketBuilder.class)).containsAll(kotlinNames(WebSocketSettings.class));
        assertThat(javaNames(EventStreamBuilder.class)).containsAll(kotlinNames(EventStreamSettings.class));
        assertThat(Arrays.stream(FutureWebSocket.class.getMethods()).map(SurfaceTest::plainName))
                .containsAll(kotlinNames(WebSocket.class));
        assertThat(javaNames(TlsBuilder.class)).containsAll(kotlinNames(TlsSettings.class));
        assertThat(javaNames(FutureClient.class)).containsAll(kotlinNames(HttpClient.class));
    }

    private static List<String> javaNames(Class<?> type) {
        return Arrays.stream(type.getMethods()).map(Method::getName).toList();
    }

    /** Properties and functions, Kotlin-only ones too. A dollar marks what is internal or the compiler's own. */
    private static List<String> kotlinNames(Class<?> type) {
        return Arrays.stream(type.getMethods())
                .filter(method -> method.getDeclaringClass() != Object.class && !method.getName().contains("$"))
                .map(SurfaceTest::plainName)
                .filter(name -> !NOT_FOR_JAVA.contains(name))
                .map(name -> LISTS.getOrDefault(name, name))
                .toList();
    }

    private static String plainName(Method method) {
        String name = method.getName().replaceAll("-.*|^(get|set)(?=[A-Z])", "");
        return Character.toLowerCase(name.charAt(0)) + name.substring(1);
    }

    private void visit(Type type, String where) {
        if (type instanceof Class<?> named) {
            visitClass(named, where);
        } else if (type instanceof ParameterizedType generic) {
            visit(generic.getRawType(), where);
            visitAll(generic.getActualTypeArguments(), where);
        } else if (type instanceof WildcardType wildcard) {
            visitAll(wildcard.getUpperBounds(), where);
            visitAll(wildcard.getLowerBounds(), where);
        } else if (type instanceof GenericArrayType array) {
            visit(array.getGenericComponentType(), where);
        } else if (type instanceof TypeVariable<?> variable && visited.add(variable)) {
            visitAll(variable.getBounds(), where);
        }
    }

    private void visitAll(Type[] types, String where) {
        Arrays.stream(types).forEach(type -> visit(type, where));
    }

    private void visitClass(Class<?> type, String where) {
        if (type.isArray()) {
            visit(type.getComponentType(), where);
        } else if (isKotlin(type)) {
            findings.add(where + " shows " + type.getName());
        } else if (type.getName().startsWith("dev.berth") && visited.add(type)) {
            visit(type.getGenericSuperclass(), type.getName());
            // The compiler adds a marker with no methods to every Iterable. A replay is only handed to a builder.
            Arrays.stream(type.getGenericInterfaces())
                    .filter(parent -> !parent.getTypeName().endsWith(".KMappedMarker"))
                    .filter(parent -> type != WireReplay.class || parent != Connector.class)
                    .forEach(parent -> visit(parent, type.getName()));
            visitAll(type.getClasses(), type.getName());
            visitMembers(type);
        }
    }

    private void visitMembers(Class<?> type) {
        for (Method method : type.getMethods()) {
            // The one way in for a Kotlin client names its type.
            boolean isBridge = type == FutureClient.class && method.getName().equals("of");
            if (!isBridge && !method.isSynthetic()
                    && !(type.isEnum() && method.getName().equals("getEntries"))) {
                requirePlainName(method.getName(), method);
                visit(method.getGenericReturnType(), method.toString());
                visitAll(method.getGenericParameterTypes(), method.toString());
                visitAll(method.getGenericExceptionTypes(), method.toString());
            }
        }
        for (Field field : type.getFields()) {
            requirePlainName(field.getName(), field);
            visit(field.getGenericType(), field.toString());
        }
        // Kotlin cannot hide an internal constructor, so the walk does not go on into the types that one takes.
        for (Constructor<?> constructor : type.getConstructors()) {
            Stream<Class<?>> parameters = Arrays.stream(constructor.getParameterTypes());
            if (!constructor.isSynthetic() && parameters.anyMatch(SurfaceTest::isKotlin)) {
                findings.add(constructor.toString());
            }
        }
    }

    private void requirePlainName(String name, Object member) {
        if (name.contains("$") || name.contains("-")) {
            findings.add(member + " has a mangled name");
        }
    }

    private static boolean isKotlin(Class<?> type) {
        return type.getName().startsWith("kotlin") || type.getSimpleName().equals("Companion");
    }
}
