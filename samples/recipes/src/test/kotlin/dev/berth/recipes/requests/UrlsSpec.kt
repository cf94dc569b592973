package dev.berth.recipes.requests

import dev.berth.message.Url
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class UrlsSpec :
    FunSpec({
        test("a URL has the forms that the comments show") {
            urlForms() shouldBe listOf(
                "https://xn--fa-hia.example/c?q=1#top",
                "/c?q=1",
                "https://xn--fa-hia.example/d?x",
                "https://xn--fa-hia.example/c?q=***",
            )
        }

        test("the builder escapes text") {
            fileUrl().toString() shouldBe "https://example.com/files/a%2Fb?q=1%20%2B%201&raw"
            objectUrl(Url("https://example.com"), "a/../b c").target shouldBe "/a/../b%20c"
        }
    })
