// Written by `pagewright types` from the site's XML, and kept current by `pagewright serve`. Do not edit.
import 'pagewright';

declare module 'pagewright' {
  interface SiteTypes {
    repositories: "content" | "guestBook" | "readers" | "wishes";
    services: {
      catalog: typeof import("./services/Catalog.js").default;
      wishList: typeof import("./services/WishList.js").default;
    };
    forms: {
      "account/confirm": {};
      "account/delete": {
        currentPassword: string;
      };
      "account/email": {
        email: string;
        currentPassword: string;
      };
      "account/forgot": {
        email: string;
      };
      "account/invite": {
        email: string;
        roles: string | null;
      };
      "account/log-in": {
        email: string;
        password: string;
        remember: boolean;
      };
      "account/log-out": {};
      "account/name": {
        name: string | null;
      };
      "account/password": {
        currentPassword: string;
        password: string;
      };
      "account/reset": {
        name: string | null;
        password: string;
      };
      "account/sign-up": {
        email: string;
      };
      "account/user": {
        id: string;
        roles: string | null;
        disabled: boolean;
      };
      contact: {
        name: string;
        email: string;
        message: string;
        photo: import('pagewright').Upload | null;
      };
      demo: {};
      "edit/delete": {
        version: string;
      };
      "edit/rename": {
        name: string;
        version: string;
      };
      "edit/restore": {
        id: number;
        version: string | null;
      };
      "edit/upload": {
        file: import('pagewright').Upload;
        folder: string | null;
      };
      "guest-book": {
        name: string;
        message: string;
      };
    };
    actions: {
      "*": { forms: "contact" | "demo" | "guest-book"; params: "tag" | "id" };
      ForgetWishes: { forms: "contact" | "demo" | "guest-book"; params: "tag" | "id" };
      ListPlants: { forms: never; params: never };
      LogInAsDemo: { forms: "demo"; params: never };
      SaveMessage: { forms: "contact"; params: never };
      ShowPlant: { forms: never; params: "id" };
      SignGuestBook: { forms: "guest-book"; params: never };
      "api/Plant": { forms: never; params: "id" };
      "api/Plants": { forms: never; params: never };
      "members/ShowWishes": { forms: never; params: never };
      "members/Wish": { forms: "contact" | "demo" | "guest-book"; params: "tag" | "id" };
      "plants/Pick": { forms: "contact" | "demo" | "guest-book"; params: "tag" | "id" };
      wishes: { forms: "contact" | "demo" | "guest-book"; params: "tag" | "id" };
    };
  }
}
