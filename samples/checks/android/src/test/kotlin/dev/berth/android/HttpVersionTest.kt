package dev.berth.android

import dev.berth.HttpClient
import dev.berth.android.jvm.RemoteServer
import dev.berth.message.HttpVersion
import io.kotest.matchers.shouldBe
import org.junit.Test
import org.junit.runner.RunWith
import org.robolectric.annotation.Config
import org.robolectric.annotation.ConscryptMode

/** Robolectric runs no SDK's own TLS engine, so each SDK gets one that has ALPN if its own has. */
@RunWith(OnAndroid::class)
class HttpVersionTest {
    @Test
    @Config(sdk = [26])
    @ConscryptMode(ConscryptMode.Mode.ON)
    fun `an engine that ignores the offer of HTTP2 speaks HTTP1`() = shouldSpeak(HttpVersion.HTTP_1_1)

    @Test
    @Config(sdk = [35])
    fun `an engine with ALPN speaks HTTP2`() = shouldSpeak(HttpVersion.HTTP_2)

    private fun shouldSpeak(version: HttpVersion) = offMainThread {
        val response = HttpClient { tls { trustPem(RemoteServer.rootPem) } }.use { it.get(RemoteServer.tlsUrl()) }
        response.version shouldBe version
        response.text() shouldBe "hello"
    }
}
