# What only some versions or modules of Ktor have is found by name.
-keepclassmembers class io.ktor.client.plugins.websocket.WebSockets { public *** getChannelsConfig(); }
-keep class io.ktor.websocket.RawWebSocketJvmKt { public static *** RawWebSocket(...); }
-keep class io.ktor.network.tls.TLSException { public <init>(...); }
-keep class io.ktor.http.cio.ParserException { public <init>(...); }
