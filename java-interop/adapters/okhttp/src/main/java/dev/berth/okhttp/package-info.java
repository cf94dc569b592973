/** OkHttp's calls and WebSockets on Berth, for Retrofit, Coil and their like. Start at {@link BerthCallFactory}. */
@NullMarked
package dev.berth.okhttp;

import org.jspecify.annotations.NullMarked;
