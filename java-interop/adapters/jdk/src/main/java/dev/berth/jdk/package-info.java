/** The JDK's {@code HttpClient} on Berth. Start with {@link dev.berth.jdk.BerthHttpClient}. */
@NullMarked
package dev.berth.jdk;

import org.jspecify.annotations.NullMarked;
