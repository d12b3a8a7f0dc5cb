/** What a visitor has picked and their account does not have yet. Its fields are kept in the session. */
export default class WishList {
  plantIds: string[] = [];

  add(id: string): void {
    if (!this.plantIds.includes(id)) this.plantIds.push(id);
  }

  clear(): void {
    this.plantIds = [];
  }
}
