# These came with OkHttp 5, and are used only where they exist.
-dontwarn okhttp3.TrailersSource
-dontwarn dev.berth.okhttp.Trailers

# Retrofit is used only if the app has it.
-dontwarn dev.berth.okhttp.PathTemplates

# BerthOkHttp uses these only where they exist.
-dontwarn okio.Socket
-dontwarn okhttp3.internal.tls.CertificateBlocklist
-dontwarn dev.berth.okhttp.ChainSettings
-dontwarn dev.berth.okhttp.FollowUps
-dontwarn dev.berth.okhttp.MovedCall
-dontwarn dev.berth.okhttp.Platforms$Records
-dontwarn dev.berth.okhttp.Transport
-dontwarn dev.berth.okhttp.UpgradedSocket

# What BerthOkHttp reaches by reflection.
-keep interface okhttp3.Interceptor$Chain { *; }
-keepclassmembers interface okhttp3.Call { void addEventListener(okhttp3.EventListener); }
-keepclassmembers class okhttp3.Response { *** socket(); }
-keepclassmembers class okhttp3.OkHttpClient { boolean fastFallback(); }
-keepclassmembers interface okhttp3.Dns { *** newCall(...); }
-keepclassmembers class okhttp3.ConnectionPool { *** delegate; }
-keepclassmembers class okhttp3.internal.http.RealInterceptorChain { java.util.List interceptors; }
-keepclassmembers class okhttp3.internal.connection.RealConnectionPool {
    int maxIdleConnections;
    long keepAliveDurationNs;
    *** connections;
    *** connectionListener;
}
-keep class okhttp3.internal.connection.RealConnection {
    <init>(...);
    *** socket;
    long idleAtNs;
}
-keep interface okhttp3.internal.connection.BufferedSocket
-keepclassmembers class okhttp3.internal.connection.RealCall {
    okhttp3.EventListener eventListener;
    boolean responseBodyOpen;
    boolean expectMoreExchanges;
    java.io.IOException callDone(java.io.IOException);
}
-keepclassmembers class okhttp3.Response$Builder { *** exchange; }
-keep class okhttp3.internal.connection.Exchange, okhttp3.internal.connection.ExchangeFinder { <init>(...); }
-keep interface okhttp3.internal.http.ExchangeCodec { *** trailers(); *** getConnection(); }
