package dev.berth.cookie

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import java.lang.reflect.Modifier

class CookieSpec :
    FunSpec({
        test("a cookie is a value that hides its own") {
            val cookie = Cookie.Builder("id", "secret", "Example.ORG")
                .hostOnly(false).path("/a").expiresAt(NEW_YEAR).secure(true).httpOnly(true).build()
            "$cookie" shouldBe "id=(hidden); Domain=example.org; Path=/a; Expires=$NEW_YEAR; Secure; HttpOnly"
            setOf(cookie, cookie.newBuilder().build()).size shouldBe 1
            cookie.newBuilder().value("other").build() shouldNotBe cookie
        }

        test("the domain takes the form of a URL's host") {
            listOf("Bücher.example", "[0::1]", "::1").map { Cookie.Builder("a", "", it).build().domain } shouldBe
                listOf("xn--bcher-kva.example", "::1", "::1")
        }

        test("text that would change a header or a file is refused, and not quoted") {
            listOf(
                Cookie.Builder("", "secret", "a.test") to "name is empty",
                Cookie.Builder("a=secret", "", "a.test") to "name has '='",
                Cookie.Builder("a", "secret; admin=1", "a.test") to "value has ';'",
                Cookie.Builder("a", "secret\r\nX: 1", "a.test") to "value has a control character",
                Cookie.Builder("a", "secret\t1", "a.test") to "value has a control character",
                Cookie.Builder("a", "secret ", "a.test") to "ends with a space",
                Cookie.Builder("a", "secret", "a.test").path("x") to "path does not start",
                Cookie.Builder("a", "secret", ".a.test") to "hostOnly",
                Cookie.Builder("a", "secret", "https://a.test") to "not a host name",
            ).forEach { (builder, words) ->
                shouldThrow<IllegalArgumentException>(builder::build).message.shouldContain(words)
                    .shouldNotContain("secret")
            }
        }

        test("Java sees nothing of Kotlin") {
            listOf(Cookie::class, Cookie.Builder::class, CookieJar::class, MemoryCookieJar::class)
                .flatMap { it.java.declaredMethods.toList() + it.java.declaredConstructors }
                .filter { Modifier.isPublic(it.modifiers) && !it.isSynthetic }
                .filter { "kotlin" in it.toGenericString() || "\$berth" in it.name || '-' in it.name }
                .shouldBeEmpty()
        }
    })
